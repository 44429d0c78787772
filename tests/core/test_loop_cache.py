import numba
import pytest

from seisvitals._core._loop_cache import share_cache


def doubled(value):
    return 2 * value


@pytest.fixture
def new_job(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))

    def start():
        share_cache(loop := numba.njit(cache=True)(doubled))
        return loop

    return start


def test_two_jobs_that_both_found_the_cache_empty_do_not_mix_their_code(new_job, tmp_path):
    assert new_job()(2) == 4
    (index,) = tmp_path.rglob("*.nbi")
    first_jobs_index = index.read_bytes()
    index.unlink()
    assert new_job()(0.25) == 0.5
    index.write_bytes(first_jobs_index)  # as if the first job were the last to write it
    later = new_job()
    assert (repr(later(2)), sum(later.stats.cache_hits.values())) == ("4", 1)


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_a_damaged_cache_is_compiled_again(new_job, tmp_path, pattern):
    new_job()(2)
    (file,) = tmp_path.rglob(pattern)
    file.write_bytes(file.read_bytes()[:30])
    assert new_job()(2) == 4
    assert (later := new_job())(2) == 4 and later.stats.cache_hits
