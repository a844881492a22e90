"""Write docs/validation.md from template.md."""

import argparse
import re
from pathlib import Path
from string import Template

from validation import agreement, simulated

HERE = Path(__file__).parent
TARGET = HERE.parent / "docs" / "validation.md"


def write(simulation: str) -> None:
    """Fill in the template."""
    sections = {name: getattr(agreement, name)() for name in ("paper", "peers", "wider_model", "published", "searches")}
    template = Template((HERE / "template.md").read_text(encoding="utf-8"))
    TARGET.write_text(template.substitute(sections, simulation=simulation), encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m validation", description=__doc__)
    parser.add_argument("--replicates", type=int, default=600, help="trials that statsmodels fits for each design")
    parser.add_argument("--keep-simulation", action="store_true", help="keep the simulation's tables as they are")
    arguments = parser.parse_args()
    if arguments.keep_simulation:
        write(re.split(r"\n\n##+ .*\n\n", TARGET.read_text(encoding="utf-8").partition("## Simulation\n\n")[2])[0])
    else:
        write(simulated.section(arguments.replicates))


if __name__ == "__main__":
    main()
