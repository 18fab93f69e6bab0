"""Every result plot and table that the source papers describe: python examples/papers.py FOLDER"""

import shlex
import sys
from pathlib import Path

from valm.cli.main import main

STATION = " ".join(f"steady({state})" for state in ("ready", "searching", "jamming", "failed"))
READINESS = "readiness.yaml probability(s8) --vary l12=0.5,0.7,0.9 --vary t=0:19:1 --method rk4 --step 1"
COMMANDS = {
    "station_table_3.txt": "solve radio_station.yaml --numeric --digits 6",
    "station_simulation.txt": f"simulate radio_station.yaml {STATION} --seed 1 --runs 50 --plot station_runs.png",
    "station_against_scale.png": f"sweep radio_station.yaml {STATION} --vary h24=2.5:25",
    "readiness_table_4.csv": f"sweep {READINESS} --digits 6",
    "readiness_curves.png": f"sweep {READINESS}",
    "chain_simulation.txt": "simulate three_state.yaml --transitions 1000 --power 10 --seed 1",
    "automaton_bound.txt": "find toggle.yaml equivalence --equals 0.99 --vary delta=0:0.5 --set t=100",
    "wear_polynomial.txt": "solve wear.yaml mean",
    "wear_mean_and_spread.png": "sweep wear.yaml mean std --vary t=0:1",
}

if __name__ == "__main__":
    folder = Path(sys.argv[1] if sys.argv[1:] else "papers")
    folder.mkdir(parents=True, exist_ok=True)
    places = {".yaml": Path(__file__).parent, ".png": folder}
    for name, command in COMMANDS.items():
        words = [str(places[Path(x).suffix] / x) if Path(x).suffix in places else x for x in shlex.split(command)]
        if status := main([*words, "-o", str(folder / name)]):
            sys.exit(status)
