"""An install from a git clone and one from its tarball, each used after its sources are gone."""

import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from conftest import BUILD, ENV, ROOT, Dg2d, launcher

SMALL = ("--set", "mesh.cells=3,3", "--set", "output.picture=off",
         "--set", "equations.typical-mach=1")


def shell(*words, cwd, **env):
    done = Dg2d.finish(subprocess.Popen(
        list(map(str, words)), cwd=cwd, env={**ENV, **env}, text=True, stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE, stderr=subprocess.PIPE), timeout=600 if words[0] == "make" else 120)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-4000:]
    return done.stdout


@pytest.fixture(scope="module")
def prefixes(tmp_path_factory):
    top = tmp_path_factory.mktemp("install")
    shell("git", "init", "-q", "--bare", "origin", cwd=top)
    git = ("git", "--git-dir", top / "origin", "--work-tree", ROOT, "-c", "user.name=test",
           "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false")
    shell(*git, "add", "-A", cwd=ROOT)
    shell(*git, "commit", "-qnm", "The working tree", cwd=ROOT)
    shell("git", "clone", "-q", "origin", "clone", cwd=top)

    # Compiling again would take minutes. The objects' sources and headers must still be there.
    (top / "clone/build").mkdir()
    shutil.copy(BUILD / "flags", top / "clone/build")
    shutil.copytree(BUILD / "src", top / "clone/build/src", copy_function=shutil.copy)
    make = ("make", "BUILD=build")
    shell(*make, "install", "dist", f"prefix={top}/from clone", cwd=top / "clone")
    shell("tar", "xf", "clone/build/dg2d-0.1.0.tar.gz", cwd=top)
    (top / "clone/build").rename(top / "dg2d-0.1.0/build")
    shell(*make, "install", f"prefix={top}/from-tarball", f"DESTDIR={top}/stage",
          cwd=top / "dg2d-0.1.0")
    (top / "stage" / top.relative_to("/") / "from-tarball").rename(top / "from-tarball")
    for folder in ("origin", "clone", "dg2d-0.1.0"):
        shutil.rmtree(top / folder)
    return {"clone": top / "from clone", "tarball": top / "from-tarball"}


@pytest.mark.parametrize("source", ["clone", "tarball"])
def test_the_installed_program_runs_a_module(prefixes, source, tmp_path):
    prefix = prefixes[source]
    shell(*launcher(2), prefix / "bin/dg2d", prefix / "share/dg2d/configs/modules/burgers.ini",
          "--set", "time.steps=2", cwd=tmp_path, XDG_CACHE_HOME=str(tmp_path))
    assert (tmp_path / "out/burgers/checkpoint.h5").exists()
    assert (prefix / "share/man/man1/dg2d.1").exists() and (prefix / "share/dg2d/meshes").is_dir()


def test_the_installed_manual_is_whole(prefixes):
    manual = prefixes["tarball"] / "share/doc/dg2d"
    for name in ("README.md", "cluster.md", "library.md", "equation-modules.md"):
        targets = re.findall(r"\]\(([^)#:]+)[^):]*\)", (manual / name).read_text())
        assert targets and [link for link in targets if not (manual / link).exists()] == []


def test_the_library_exports_its_public_names_alone(prefixes, tmp_path):
    prefix = prefixes["tarball"]
    exported = shell("nm", "-D", "--defined-only", prefix / "lib/libdg2d.so", cwd=tmp_path)
    headers = "".join(path.read_text() for path in (prefix / "include/dg2d").iterdir())
    declared = set(re.findall(r"^DG2D_API[^;(]*?(\w+)\(", headers, re.M))
    assert {line.split()[-1] for line in exported.splitlines()} == declared
    assert len(declared) > 10 and all(name.startswith("dg2d_") for name in declared)


def test_the_example_program_in_a_locale_with_a_decimal_comma(prefixes, tmp_path):
    prefix = prefixes["clone"]
    flags = shell("pkg-config", "--cflags", "--libs", "dg2d", cwd=tmp_path,
                  PKG_CONFIG_PATH=str(prefix / "lib/pkgconfig"))
    (tmp_path / "locale.c").write_text(
        "#include <locale.h>\n"
        '__attribute__((constructor)) static void adopt(void) { setlocale(LC_NUMERIC, ""); }\n')
    shell(*os.environ.get("CC", "cc").split(), prefix / "share/dg2d/examples/run_case.c",
          "locale.c", *shlex.split(flags), f"-Wl,-rpath,{prefix}/lib", "-o", "run_case",
          cwd=tmp_path)
    shell("localedef", "-i", "de_DE", "-f", "ISO-8859-1", tmp_path / "de", cwd=tmp_path)
    said = shell(*launcher(3), "./run_case", cwd=tmp_path, LOCPATH=str(tmp_path), LC_ALL="de")
    errors = [float(text.replace(",", ".")) for _, text in
              sorted(re.findall(r"order (\d): error (\d,\S+)", said))]
    assert len(errors) == 4 and all(b < a / 10 for a, b in zip(errors, errors[1:]))
    rows = (tmp_path / "out/order-2/history.csv").read_text().splitlines()
    assert len({row.count(",") for row in rows}) == 1


def test_a_copy_of_an_installed_equation_is_a_module(prefixes, tmp_path):
    prefix, manual = prefixes["clone"], (ROOT / "docs/equation-modules.md").read_text()
    recipe = re.findall(r"```sh\n(.*?)```", manual, re.S)[-1]
    env = {"PATH": f"{prefix}/bin:{os.environ['PATH']}", "XDG_CACHE_HOME": str(tmp_path)}
    for name, case in (("euler", "vortex"), ("navier_stokes", "couette")):
        shell("sh", "-ec", recipe.replace("euler", name), cwd=tmp_path, **env)
        found = []
        for more in ((), ("--set", "equations.name=", "--set", "equations.module=mine.c")):
            shell("dg2d", prefix / f"share/dg2d/configs/{case}.ini", *more, "--set", "time.steps=3",
                  *SMALL, cwd=tmp_path, **env)
            found.append(Dg2d(tmp_path).summary(f"out/{case}")["residual"]["final"])
        assert found[1] == pytest.approx(found[0], rel=1e-8)
    sources = sorted((prefix / "share/dg2d/equations").glob("*.c"))
    apps = set(re.findall(r"&(\w+_app)", (ROOT / "src/equations/builtin.c").read_text()))
    assert apps == set(re.findall(r"dg2d_app (\w+) =", "".join(map(Path.read_text, sources))))
    shell(*os.environ.get("CC", "cc").split(), "-fsyntax-only", f"-I{prefix}/include", *sources,
          cwd=tmp_path)
