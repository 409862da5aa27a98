"""Copies into a wheel the license of each library that its program links or carries.

gather_licenses.py OUT SOURCES ENVIRONMENT...
"""

import json
import shutil
import sys
from pathlib import Path

FROM_CONDA = (
    "clhpp", "cli11", "cuda-cudart-static", "cuda-nvtx-dev", "gmp", "libiconv", "libjpeg-turbo",
    "libpng", "mpfr", "nlohmann_json", "tomlplusplus",
)  # fmt: skip
FROM_SOURCE = ("benchmark", "fmt", "hwy", "tbb")


def main() -> None:
    out, sources, *environments = map(Path, sys.argv[1:])
    texts = {name: list((sources / name).glob("LICENSE*")) for name in FROM_SOURCE}
    for name in ("tree_sitter", "tree_sitter_cuda"):
        texts[name] = list(sources.parent.glob(f"build/_deps/{name}-src/LICENSE"))
    texts["gcc"] = list(environments[-1].glob("share/licenses/gcc/*"))
    texts |= {name: [] for name in FROM_CONDA}
    for environment in environments:
        for record in environment.glob("conda-meta/*.json"):
            package = json.loads(record.read_text())
            if package["name"] in FROM_CONDA:
                folder = Path(package["extracted_package_dir"]) / "info/licenses"
                texts[package["name"]] = [path for path in folder.rglob("*") if path.is_file()]
    for name, files in texts.items():
        if not files:
            sys.exit(f"the license of {name} was not found")
        (out / name).mkdir(parents=True, exist_ok=True)
        for file in files:
            shutil.copy(file, out / name)


if __name__ == "__main__":
    main()
