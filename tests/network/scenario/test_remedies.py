"""The slips that a first network is likely to hold are told with their remedy."""

import pytest

import tierflow


@pytest.mark.parametrize(
    ("key", "value", "remedy"),
    [
        ("links.heads.from", "Acme", "For an outside supplier, give no `from`"),
        ("links.heads.lead_time", "5 days", "without quotes or a unit"),
        ("links.heads.lead_time", {"mean": 5}, 'lead_time.law: is missing. Choose from "normal"'),
        ("defaults.risk", "0.5%", "Write 1% as 0.01"),
        ("defaults.policy", "mrp", '"tactical"'),
    ],
)
def test_the_message_holds_the_remedy(key, value, remedy):
    with pytest.raises(tierflow.InputError, match=remedy):
        tierflow.check("automotive", {key: value})
