"""Where the scenario files of the tests are."""

from pathlib import Path

SCENARIOS = Path(__file__).parent / "scenarios"
THREE_TIERS, RAMP_UP = SCENARIOS / "three-tiers.toml", SCENARIOS / "ramp-up.toml"
CASES = Path(__file__).parent / "cases"
"""Small inputs that invite a plausible wrong number."""
