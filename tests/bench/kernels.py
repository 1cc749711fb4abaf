"""The vector pass over the history against the scalar one."""

from bench.tools import BUILD, FAMILIES, output_of, row, table


def run() -> None:
    table("A pass over 10,000 rows", "family", "sellers", "portable, ns a row", "AVX2", "AVX-512")
    for family in FAMILIES[1:]:
        for sellers in 2, 8:
            program = BUILD / "tests" / "history_pass"
            scalar, *vector = (
                output_of(program, name, family, sellers) for name in ("portable", "avx2", "avx512")
            )
            gains = [f"{float(scalar) / float(each):.1f}x" if each else "-" for each in vector]
            row([family, sellers, f"{float(scalar):.1f}", *gains])
