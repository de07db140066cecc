"""Times the strict criterion against the normwise one, on the public LPs and QPs at 1e-6."""

import numpy as np
from accuracy import PROGRAM_FOLDERS, TIME_LIMIT, programs_in
from program import data_folder, solve

CRITERIA = ("strict", "normwise")
SHIFTS = (1, 0.1)


def main() -> None:
    seconds: dict[str, list[float]] = {criterion: [] for criterion in CRITERIA}
    for folder in PROGRAM_FOLDERS:
        for case in programs_in(data_folder() / folder, 1e-6):
            for criterion in CRITERIA:
                stop = ["--criterion", criterion, "--time-limit", TIME_LIMIT]
                answer = solve([*case.words, *stop], 1)
                is_solved = answer.status == "converged"
                seconds[criterion].append(answer.seconds if is_solved else TIME_LIMIT)

    print("| shift, s | strict, s | normwise, s | ratio |\n| --- | --- | --- | --- |")
    for shift in SHIFTS:
        strict, normwise = (
            np.exp(np.log(np.add(seconds[criterion], shift)).mean()) - shift
            for criterion in CRITERIA
        )
        print(f"| {shift} | {strict:.3f} | {normwise:.3f} | {strict / normwise:.2f} |")


if __name__ == "__main__":
    main()
