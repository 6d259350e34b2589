from collections import Counter

import pytest

from mcsim.engine.store import Store


@pytest.fixture
def computed(monkeypatch):
    """How many replications each job has newly computed, by the job's key."""
    counts = Counter()
    add = Store.add

    def counting(store, block):
        add(store, block)
        counts[block.key] += block.tally.stop - block.tally.start

    monkeypatch.setattr(Store, "add", counting)
    return counts
