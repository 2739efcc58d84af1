"""The README's example runs from an installed copy, outside the checkout.

The installs are offline: dependencies come from the running environment.
"""

import os
import re
import shutil
import subprocess
import sys

import pytest


def run(*command, cwd, **env):
    env = os.environ | {"PYTHONUTF8": "1"} | env
    done = subprocess.run(
        command, cwd=cwd, env=env, capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def wheel(root, folder):
    build = "hatchling", "build", "-t", "wheel", "-d", folder
    run(sys.executable, "-m", *build, cwd=root)
    return next(folder.glob("*.whl"))


def git_url(root, folder):
    """A repository of the files that git would commit right now."""
    repository = folder / "repository"
    listed = run("git", "ls-files", "-co", "--exclude-standard", cwd=root)
    for name in listed.splitlines():
        if (root / name).exists():
            (repository / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(root / name, repository / name)
    author = "-c", "user.name=test", "-c", "user.email=test@example.invalid"
    commit = *author, "commit", "--no-gpg-sign", "-m", "Test"
    for command in ["init"], ["add", "."], commit:
        run("git", *command, cwd=repository)
    return f"git+{repository.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_readme_example(root, tmp_path, source):
    site = tmp_path / "site"
    install = "pip", "install", "--no-deps", "--no-index", "--target", site
    what = "--no-build-isolation", source(root, tmp_path)
    run(sys.executable, "-m", *install, *what, cwd=tmp_path)

    readme = (root / "README.md").read_text(encoding="utf-8")
    example = re.search(r"```python\n(.*?)```", readme, re.DOTALL)[1]
    after = (
        "import ffpls, matplotlib.style\n"
        "matplotlib.style.use('ffpls.book')\n"
        "assert len(ffpls.datasets.load_bicycles()) == 365\n"
        "assert len(ffpls.datasets.load_simulation())\n"
        "print(ffpls.__file__)"
    )
    env = {"PYTHONPATH": str(site), "MPLBACKEND": "Agg"}
    printed = run(sys.executable, "-c", example + after, cwd=tmp_path, **env)
    result, location = printed.splitlines()
    assert f"# {result.split()[-1]}\n" in example
    assert location.startswith(str(site))
    notices = (site / "ffpls/data/README.md").read_text(encoding="utf-8")
    assert "CC BY 4.0" in notices
    assert "NREL" in notices
    assert (tmp_path / "surface.png").stat().st_size > 0


@pytest.mark.parametrize(
    ("schema", "files"),
    [
        ("vendor.github-workflows", ".github/workflows/*.yml"),
        ("vendor.citation-file-format", "CITATION.cff"),
    ],
)
def test_files_for_github_follow_their_schemas(root, schema, files):
    command = "check_jsonschema", "--builtin-schema", schema, *root.glob(files)
    assert "ok" in run(sys.executable, "-m", *command, cwd=root)
