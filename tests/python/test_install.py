"""`make install`, and clients built against it from outside the checkout."""

import os
import shlex
import shutil
import subprocess

import pytest

from support import IS_MAC, ROOT, SHARED, run

MATRIX = "9 37 54\n70 62 16\n61 4 26\n"


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    prefix = tmp_path_factory.mktemp("prefix") / "Ann's curves"
    run("make", "-C", ROOT, "install", f"PREFIX={prefix}")
    return prefix


def flags(prefix, *options):
    environment = {**os.environ, "PKG_CONFIG_PATH": str(prefix / "lib/pkgconfig")}
    return shlex.split(run("pkg-config", "--cflags", "--libs", *options, env=environment))


def libraries_of(program):
    return run(*(["otool", "-L"] if IS_MAC else ["readelf", "-d"]), program)


def build_and_run(prefix, folder, source, *words):
    run("cc", shutil.copy(ROOT / source, folder), "-o", folder / "client", *words, cwd=folder)
    return run(folder / "client", env={"LD_LIBRARY_PATH": str(prefix / "lib")})


def test_pkg_config(prefix, tmp_path):
    assert (
        build_and_run(prefix, tmp_path, "examples/single.c", *flags(prefix, "hassewitt")) == MATRIX
    )
    assert ("libhassewitt.0.dylib" if IS_MAC else "[libhassewitt.so.0]") in libraries_of(
        tmp_path / "client"
    )


def test_cmake(prefix, tmp_path):
    source = shutil.copytree(ROOT / "examples", tmp_path / "source")
    run("cmake", "-S", source, "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", tmp_path)
    assert run(tmp_path / "single") == MATRIX
    assert run(tmp_path / "stream", "x^7-x+1", "5") == "3,3,6,12\n5,2,4,8\n"
    assert "libhassewitt" not in libraries_of(tmp_path / "stream")


@pytest.mark.parametrize(
    ("wanted", "is_found"),
    [
        ("0.1", True),
        ("9", False),
        ("0.0.1...0.0.5", False),
        ("0.1...<9", True),
        ("0...<0.1", False),
    ],
)
def test_cmake_versions(prefix, tmp_path, wanted, is_found):
    script = f"""cmake_minimum_required(VERSION 3.19)
project(versions C)
find_package(hassewitt {wanted} QUIET)
message(STATUS "found=${{hassewitt_FOUND}}")
"""
    (tmp_path / "CMakeLists.txt").write_text(script)
    printed = run("cmake", "-S", tmp_path, "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")
    assert f"found={int(is_found)}" in printed


@pytest.mark.parametrize("static", [False, True])
@pytest.mark.parametrize("gmp_first", [False, True])
def test_a_client_with_its_own_gmp(prefix, tmp_path, static, gmp_first):
    ours, gmp = flags(prefix, "--static", "hassewitt"), flags(prefix, "gmp")
    archive = prefix / "lib/libhassewitt.a"
    ours = [archive if static and flag == "-lhassewitt" else flag for flag in ours]
    words = [*gmp, *ours] if gmp_first else [*ours, *gmp]
    printed = build_and_run(prefix, tmp_path, "tests/c/with_gmp.c", *words)
    assert printed == "trace 65032, with 0 calls of the host's allocator\n"


def test_only_the_abi_is_exported(prefix):
    def symbols(*words):
        return {
            name for name in run("nm", "--defined-only", "-j", *words).split() if ":" not in name
        }

    exported = "-g" if IS_MAC else "-D"
    want = symbols(exported, ROOT / "target/release" / SHARED)
    assert symbols(exported, prefix / "lib" / SHARED) == want
    assert symbols("-g", prefix / "lib/libhassewitt.a") == want


def test_other_targets_pass_no_folder_on():
    """A `make install` under one of them would take that LIBDIR, whatever its PREFIX."""
    clean = {"PATH": os.environ["PATH"]}
    names = run("make", "-sC", ROOT, "--eval=names: ; @env", "names", env=clean).splitlines()
    assert any(name.startswith("PYTHON=") for name in names)
    assert not [name for name in names if "LIBDIR" in name or "PREFIX" in name]


def test_destdir_and_uninstall(tmp_path):
    words = ["-C", ROOT, f"DESTDIR={tmp_path}", "PREFIX=/opt/hw"]
    run("make", "install", *words)
    assert "prefix=/opt/hw\n" in (tmp_path / "opt/hw/lib/pkgconfig/hassewitt.pc").read_text()
    assert run(tmp_path / "opt/hw/bin/hassewitt", "traces", "x^3-x", "5") == "3,0\n5,-2\n"
    run("make", "uninstall", *words)
    assert all(path.is_dir() for path in tmp_path.rglob("*"))


@pytest.mark.parametrize("name", ["curves copy", "curves;x", "curves*", "curves'$x'", "curves\tb"])
def test_no_target_reaches_a_neighbour(name, tmp_path):
    (tmp_path / "curves").mkdir()
    precious, checkout = tmp_path / "curves/thesis.tex", tmp_path / name
    precious.write_text("years of work")
    for folder in ("packaging", "scripts", "src"):
        shutil.copytree(ROOT / folder, checkout / folder)
    for file in ("Makefile", "Cargo.toml"):
        shutil.copy(ROOT / file, checkout)
    for target in ("run", "test", "install"):
        done = subprocess.run(["make", target], cwd=checkout, capture_output=True, text=True)
        assert done.returncode != 0 and "GMP cannot be built" in done.stderr
    assert not (checkout / "target").exists()
    (checkout / "target").mkdir()
    run("make", "clean", cwd=checkout)
    assert not (checkout / "target").exists()

    prefix = f"PREFIX={checkout}".replace("$", "$$")
    run("make", "-C", ROOT, "install", prefix)
    assert (checkout / "bin/hassewitt").exists()
    run("make", "-C", ROOT, "uninstall", prefix)
    assert sorted(path.name for path in tmp_path.iterdir()) == sorted(["curves", name])
    assert (
        list(precious.parent.iterdir()) == [precious] and not (checkout / "bin/hassewitt").exists()
    )
