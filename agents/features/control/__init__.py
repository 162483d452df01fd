"""Outside control: a learning agent or a person decides a site's orders in place of its rules."""
