"""Build the wheel, install it alone outside the checkout, and run the main job from it."""

import json
import os
import subprocess
import sys
import tempfile
import venv
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PACKAGES = ("analytics", "cli", "graph", "ingest", "stubborn")
USERS = "id,rate,opinion\n1,1,0\n2,3,1\n3,1,0.5\n4,1,0.5\n"
FOLLOWS = "follower,followee\n3,1\n3,2\n4,3\n"
TEXTS = "text,label\nyes,1\nno,0\n"
FRONT_DOOR = "import stubborn; print(len(stubborn.open().users()))"


def check(holds: bool, failure: str) -> None:
    if not holds:
        sys.exit(f"The wheel failed its check: {failure}")


def build(folder: Path) -> Path:
    subprocess.run([sys.executable, "-m", "build", "--wheel", "--outdir", folder, ROOT], check=True)
    [wheel] = folder.glob("*.whl")
    sources = {
        path.relative_to(ROOT).as_posix()
        for package in PACKAGES
        for path in (ROOT / package).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }
    with zipfile.ZipFile(wheel) as archive:
        missing = sources - set(archive.namelist())
    check(not missing, f"it lacks {sorted(missing)}")
    return wheel


def run_main_job(folder: Path, scripts: Path) -> None:
    environment = {name: value for name, value in os.environ.items() if "NEO4J_" not in name}
    environment["STUBBORN_HOME"] = str(folder / "home")

    def stubborn(*arguments: str, status: int = 0) -> subprocess.CompletedProcess[str]:
        line = [str(scripts / "stubborn"), *arguments]
        done = subprocess.run(line, cwd=folder, env=environment, capture_output=True, text=True)
        check(done.returncode == status, f"`stubborn {' '.join(arguments)}` said {done.stderr}")
        return done

    for name, text in (("users", USERS), ("follows", FOLLOWS), ("texts", TEXTS)):
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    try:
        stubborn("ingest", "users.csv", "follows.csv")
        run = json.loads(stubborn("optimize", "-k", "1", "--json").stdout)
        check(abs(run["before"] - 0.75) < 1e-8, f"the mean is {run['before']}, not 0.75")
        stubborn("report", "-o", "report.html")
        stubborn("export", "users.xlsx")
        line = [str(scripts / "python"), "-c", FRONT_DOOR]
        done = subprocess.run(line, cwd=folder, env=environment, capture_output=True, text=True)
        check(done.stdout.strip() == "4", f"`import stubborn` said {done.stdout}{done.stderr}")
        for needs_extra in (["demo"], ["train", "--from", "texts.csv"]):
            check("[classify]" in stubborn(*needs_extra, status=1).stderr, "the extra is not named")
    finally:
        stubborn("db", "stop")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        wheel = build(folder)
        venv.create(folder / "env", with_pip=True)
        scripts = folder / "env" / ("Scripts" if sys.platform == "win32" else "bin")
        install = [scripts / "python", "-m", "pip", "install", "--quiet", "--no-compile", wheel]
        subprocess.run(install, check=True)
        run_main_job(folder, scripts)
    print(f"{wheel.name} installs alone and runs the main job.")


if __name__ == "__main__":
    main()
