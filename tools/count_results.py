"""Sums up a run of .ci/run. A step without failed tests of its own to show counts as one test."""

import sys
from pathlib import Path
from xml.etree import ElementTree


def count(verdict: Path) -> tuple[int, int]:
    succeeded = verdict.read_text().strip() == "passed"
    report = verdict.with_suffix(".xml")
    if not report.exists():
        return int(succeeded), int(not succeeded)
    outcomes = [{child.tag for child in case}
                for case in ElementTree.parse(report).iter("testcase")]
    passed = sum(not tags & {"failure", "error", "skipped"} for tags in outcomes)
    failed = sum(bool(tags & {"failure", "error"}) for tags in outcomes)
    return passed, max(failed, int(not succeeded))


def main() -> int:
    counts = [count(verdict) for verdict in Path(sys.argv[1]).glob("*.verdict")]
    passed, failed = (sum(pair[k] for pair in counts) for k in (0, 1))
    print(f"{passed} passed, {failed} failed")
    return bool(failed) or not passed


if __name__ == "__main__":
    sys.exit(main())
