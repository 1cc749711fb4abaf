"""The vector pass over the history against the scalar one."""

from bench.tools import BUILD, FAMILIES, output_of, row, table

REPEATS = 7
VERSIONS = [
    ("history_pass_scalar", "portable"),
    ("history_pass", "portable"),
    ("history_pass", "avx2"),
    ("history_pass", "avx512"),
]


def nanoseconds(family: str, sellers: int) -> list[float]:
    """A figure a version, which is 0 where this processor cannot run it."""
    return [
        float(output_of(BUILD / "tests" / program, kernels, family, sellers) or 0)
        for program, kernels in VERSIONS
    ]


def run() -> None:
    title = f"A pass over 10,000 rows, as the best of {REPEATS} interleaved runs"
    table(title, "family", "sellers", "scalar, ns a row", "portable", "AVX2", "AVX-512")
    for family in FAMILIES[1:]:
        for sellers in 2, 8:
            trials = [nanoseconds(family, sellers) for _ in range(REPEATS)]
            scalar, *others = map(min, zip(*trials, strict=True))
            gains = [f"{scalar / each:.1f}x" if each else "-" for each in others]
            row([family, sellers, f"{scalar:.1f}", *gains])
