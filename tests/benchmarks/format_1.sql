PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE facts (name TEXT PRIMARY KEY, value TEXT NOT NULL);
INSERT INTO "facts" VALUES('kind','"bench"');
INSERT INTO "facts" VALUES('notes','{"uniform-4": []}');
INSERT INTO "facts" VALUES('environments','{"cce58e39": {"id": "cce58e39", "machine": {"processor": "AMD EPYC", "cores": 2, "memory_gb": 24, "system": "Linux x86_64", "host_hash": "5bce98f7"}, "versions": {"python": "3.11.7", "clscbench": "0.1.0", "highspy": "1.16.1", "llvmlite": "0.50.0", "numba": "0.68.1", "numpy": "2.4.6", "pulp": "3.3.2", "pyomo": "6.11.0", "scipy": "1.17.1"}}}');
INSERT INTO "facts" VALUES('unfinished','false');
INSERT INTO "facts" VALUES('references','{"800c6513cb5c69c2fd3f54f7": {"value": 20862.75, "proven": true}}');
CREATE TABLE runs (
        key TEXT PRIMARY KEY,
        slot TEXT NOT NULL,
        is_current INTEGER NOT NULL,  -- 0 once superseded; nothing is ever deleted
        status TEXT NOT NULL,
        record TEXT NOT NULL
    );
INSERT INTO "runs" VALUES('e09a8317a4e25b130ee307a5','204075ccfad8fe3ea864ef4b',1,'feasible','{"instance": "uniform-4", "model": "cl", "mode": "integrated", "alpha": 0.75, "beta": 0.75, "gamma": 1.0, "sweep": "", "solver": "greedy", "seed": 0, "status": "feasible", "objective": 20862.75, "lower_bound": null, "seconds": 0.00049681, "build_seconds": 0.0, "time_limit": 60.0, "iterations": null, "nodes": null, "peak_memory_mb": 187, "undisturbed_share": 0.84, "probe_seconds": 7.69e-05, "forward_sites": "3", "reverse_sites": "3", "trace": "", "reason": "", "family": "uniform", "n_customers": 4, "n_sites": 4, "instance_hash": "a3268863d7cce669", "solver_hash": "d9a4a5139de67a92", "environment": "cce58e39", "case_key": "800c6513cb5c69c2fd3f54f7"}');
COMMIT;
