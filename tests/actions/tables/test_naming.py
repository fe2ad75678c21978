"""The command line names a fragment by its inventory number first, and takes either name."""

import pytest

from recon.errors import ReconError


def test_messages_and_listings_lead_with_the_number(run):
    run("correct", "inventory", "fragment,inventory\ntray-01,V 1\ntray-02,V 2\n")
    never = "V 1 (tray-01) never joins V 2 (tray-02)"
    assert never in run("decide", "never", "tray-01", "v 2") and never in run("decide", "list")
    assert never in run("decide", "note", "1", "tried")
    assert "V 1 (tray-01) and tray-03 belong together" in run("decide", "together", "V 1", "tray-03")
    assert "V 1 (tray-01) is not same-01" in run("correct", "different", "V 1", "same-01")
    assert "V 1 (tray-01) is not same-01" in run("correct", "list")
    said = run("correct", "drop", "tray-02")
    assert "Dropped V 2 (tray-02)" in said and f"({never}) no longer applies: V 2 (tray-02) was dropped" in said
    with pytest.raises(ReconError, match=r"Did you mean V 1\?"):
        run("decide", "exclude", "V1")
