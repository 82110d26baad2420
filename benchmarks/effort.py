"""Comparisons at equal evaluations, and the tunings. Their figures repeat exactly, times aside."""

from benchmarks.support.harness import CONFIGS, command, fresh_folder


def main() -> None:
    for name in ("equal-effort", "ablation"):
        folder = fresh_folder(name)
        command("run", CONFIGS / f"{name}.toml", "--out", folder)
        print(f"\n### {name}\n\n{command('report', folder).output}", flush=True)
    for name in ("tune-ga", "tune-ga-sa"):
        tuned = command("tune", CONFIGS / f"{name}.toml", "--out", fresh_folder(name))
        print(f"\n### {name}\n\n{tuned.output}", flush=True)
