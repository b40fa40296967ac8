"""A cluster of worker processes on loopback."""

import os
import signal
import threading
import time

import pytest
from distributed import Client, LocalCluster

import hassewitt as hw
from hassewitt.distributed import map_curves, map_range, split_range, write_range


@pytest.fixture(scope="module")
def client():
    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster,
        Client(cluster) as client,
    ):
        yield client


def test_curves_come_back_in_order(client):
    curves = [f"x^{3 + i % 7} + {i + 3}x + 1" for i in range(40)] + ["x^5"]
    results = map_curves(client, curves, 600, "lpolynomials", return_errors=True)
    for got, want in zip(results, hw.batch(curves, 600, "lpolynomials", return_errors=True)):
        assert got == want if isinstance(want, hw.Table) else type(got) is type(want)
    assert len(results) == 41
    with pytest.raises(ValueError, match=r"curve 1: .*prime 2"):
        map_curves(client, [curves[0], "[x^51,1]"], 100, "lpolynomials")


def test_a_range_survives_a_killed_worker(client):
    pids, killed = client.run(os.getpid), []

    def kill_a_busy_worker():
        for _ in range(3000):
            for address, tasks in client.processing().items():
                if any(str(task).startswith(("product", "rows")) for task in tasks):
                    os.kill(pids[address], signal.SIGKILL)
                    return killed.append(address)
            time.sleep(0.01)

    killer = threading.Thread(target=kill_a_busy_worker)
    killer.start()
    table = map_range(client, "x^7-x+1", 2**18, start=100, pieces=4)
    killer.join()
    assert killed and table == hw.hasse_witt_matrices("x^7-x+1", 2**18, start=100)


@pytest.mark.parametrize(
    ("curve", "quantity", "start", "N", "pieces"),
    [
        ("x^5-x+1", "traces", 0, 2**17, 32),
        ("x^9+x+1", "lpolynomials", 0, 2**13, 3),
        ("x^6+x+2", "matrices", 2**18, 2**18 + 30000, None),
        ("x^3+x+1", "invariants", 0, 9999, 5),
        ("x^5-x+1", "matrices", 24, 28, 9),
        ("x^5-x", "euler", 0, 30000, 3),
        ("x^5-x", "reduction", 0, 3000, 3),
        ("[x^2+x,x^3+1]", "dirichlet", 0, 999, 3),
        ("x^5+a*x+1 over Q[a]/(a^3-2)", "lpolynomials", 0, 2**16, 5),
        ("x^5+a*x+1 over Q[a]/(a^2+1)", "matrices", 8, 10, 3),
    ],
)
def test_pieces_make_up_the_table(client, curve, quantity, start, N, pieces):
    table = map_range(client, curve, N, quantity, start=start, pieces=pieces)
    assert table == hw.batch([curve], N, quantity, start=start)[0]


def test_rows_stream_to_a_new_file(client, tmp_path):
    path, keywords = tmp_path / "rows.csv", {"precision": 2, "pieces": 4}
    count = write_range(client, "x^5+x+3", 9000, path, "frobenius", **keywords)
    table = hw.frobenius_matrices("x^5+x+3", 9000, precision=2, as_numpy=True)
    want = [",".join(map(str, [p, *matrix.flat])) for p, matrix in table.items()]
    assert path.read_text().splitlines() == want and count == len(want)
    with pytest.raises(FileExistsError):
        write_range(client, "x^5+x+3", 99, path)
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(("start", "N", "pieces"), [(0, 2**24, 8), (5, 5, 3), (0, 9, 50)])
def test_pieces_tile_the_range(start, N, pieces):
    ranges = split_range("x^7-x+1", N, pieces, start=start)
    assert [a for a, _ in ranges] + [N + 1] == [start] + [b + 1 for _, b in ranges]
    assert len(ranges) <= pieces and all(a <= b for a, b in ranges)
    if N > 1000:
        times = [hw.estimate("x^7-x+1", b, start=a, threads=1)[0] for a, b in ranges]
        assert len(ranges) == pieces and max(times) < 1.25 * sum(times) / pieces


def test_workers_need_no_sage(client):
    """The workers' processes have not imported it, and no pickle makes them."""
    ZZ = hw._sage.constructors().ZZ
    f, keywords = ZZ["x"]([3, 1, 0, 0, 0, 1]), {"threads": ZZ(1), "precision": ZZ(2)}
    want = hw.frobenius_matrices(f, 9000, **keywords)
    assert map_range(client, f, ZZ(9000), "frobenius", pieces=ZZ(3), **keywords) == want
    assert map_curves(client, [f], ZZ(9000), "frobenius", **keywords) == [want]
    factors = {ZZ(3): hw.euler_factor(f, 3)}
    assert map_range(client, f, 99, "euler", euler_factors=factors) == hw.euler_factors(f, 99)
    modules = client.run(eval, "[m for m in __import__('sys').modules if m.startswith('sage.')]")
    assert list(modules.values()) == [[], []]


def test_a_cluster_that_adapts_from_no_workers():
    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    want = hw.frobenius_traces("x^5-x+1", 9999)
    for compute in (map_range, lambda client, C, *rest: map_curves(client, [C], *rest)[0]):
        with LocalCluster(n_workers=0, **settings) as cluster, Client(cluster) as client:
            cluster.adapt(minimum=0, maximum=1, interval="100ms", wait_count=50)
            assert compute(client, "x^5-x+1", 9999, "traces") == want


def test_an_interrupt_stops_the_workers_and_leaves_no_file(client, tmp_path):
    def running():
        return sum(client.run(lambda dask_worker: len(dask_worker.active_keys)).values())

    def interrupt_once_at_work():
        while not (list(tmp_path.iterdir()) and running()):
            time.sleep(0.05)
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt_once_at_work, daemon=True).start()
    # Each of these primes would take its worker many minutes.
    keywords = {"start": 2**40 - 999, "algorithm": "direct"}
    with pytest.raises(KeyboardInterrupt):
        write_range(client, "x^7-x+1", 2**40, tmp_path / "rows", **keywords)
    for _ in range(600):
        if not running():
            break
        time.sleep(0.05)
    assert not running() and write_range(client, "x^3-x", 5, tmp_path / "rows") == 2
