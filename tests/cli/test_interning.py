"""The size hint and the batches of the task intern change its times, and nothing else."""

import pytest

STORES = ["scalar-exact", "scalar-lsh", "scalar-lph", "scalar-lph-probe", "scalar-mar"]


@pytest.mark.parametrize("fields", [{"precision": "double"}, {"keep": 300}, {"preload": [1, 2]}])
def test_bulk_changes_neither_answers_nor_memory(hashbench, fields):
    config = {
        "dataset": {"generator": "clusters", "count": 3000, "clusters": 900, "complex": True},
        "task": {"type": "intern", "region_bits": 6, "bulk": [True, False], **fields},
        "algorithms": [{"name": store} for store in STORES],
    }
    run = hashbench.run(config, "--answers")
    for store in STORES:
        first, second = run.select(store)
        assert first["status"] == second["status"] == "ok"
        assert run.answers(first) == run.answers(second)
        for metric in ("stored", "index_bytes", "table_load"):
            assert first["metrics"][metric] == second["metrics"][metric]
