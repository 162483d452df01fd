"""Line stops: a line that builds only whole products, so that one missing part holds up all."""
