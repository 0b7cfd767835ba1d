"""A large study's schedules and history stay on disk until they are asked for."""

import pickle
import shutil

import pytest

from dualshop import InputError, compare_studies, load_study, write_report
from dualshop.study.store import load
from tests.study.jobs import SMALL, TABLES, fill, job_of, read


@pytest.fixture
def job(tmp_path, monkeypatch):
    monkeypatch.setattr(load, "_SMALL_BYTES", 0)
    fill(job := job_of(tmp_path))
    return job


def same(one, other):
    return one.map(str).equals(other.reset_index(drop=True).map(str))


def on_disk(study):
    return callable(vars(study)["fronts"]) and callable(vars(study)["history"])


@pytest.mark.parametrize("small", [0, 10**9])
def test_rows_are_the_same_from_disk_as_from_memory(job, monkeypatch, small):
    monkeypatch.setattr(load, "_SMALL_BYTES", small)
    study, fronts, history = load_study(job.folder), *(read(job.folder, n) for n in TABLES[1:3])
    some = [*study.runs.run_id[::-3], "unknown"]
    assert same(study.points, fronts[["run_id", "makespan", "total_delay"]])
    assert same(study.fronts_of(some), fronts[fronts.run_id.isin(some)])
    assert same(
        study.history_of(some[0], ["seconds"]), history[history.run_id == some[0]][["seconds"]]
    )
    assert list(study.fronts_of([])) == list(fronts)
    assert on_disk(study) == (not small)
    assert same(pickle.loads(pickle.dumps(study)).fronts, fronts)
    assert same(study.fronts, fronts) and same(study.history, history)


@pytest.mark.slow
def test_reports_and_comparisons_leave_them_on_disk(job, tmp_path):
    fill(other := job_of(tmp_path, SMALL.replace("small", "other")))
    studies = [load_study(job.folder), load_study(other.folder)]
    write_report(studies[0])
    combined = compare_studies(studies)
    assert all(map(on_disk, studies))
    fronts = read(job.folder, "fronts")
    assert same(combined.fronts[: len(fronts)], fronts.assign(run_id="small/" + fronts.run_id))
    assert len(combined.history) == 2 * len(read(job.folder, "history"))


@pytest.mark.slow
def test_a_loaded_study_outlasts_its_folder(job):
    study, fronts = load_study(job.folder), read(job.folder, "fronts")
    shutil.rmtree(job.folder)
    assert same(study.fronts, fronts)


def test_runs_are_found_again_once_a_driver_has_merged_their_parts(job, tmp_path):
    fronts = read(job.folder, "fronts")
    (job.folder / "runs.parquet").unlink()
    study = load_study(job.folder)
    assert fill(job_of(tmp_path, runs=3)) == 4
    assert same(study.fronts, fronts)

    (job.folder / "runs.parquet").unlink()
    study = load_study(job.folder)
    shutil.rmtree(job.folder / "parts")
    with pytest.raises(InputError, match="has lost runs since it was loaded"):
        study.fronts_of(study.runs.run_id)
