"""What one visitor may ask of the server. Forms, links, uploads and saved runs all pass through here."""

from solver.errors import Refusal
from solver.formats import Limits

SPINS = 20_000
BONDS = 200_000
POPULATION = 2_000
SPINS_TIMES_POPULATION = 1_000_000
BONDS_TIMES_POPULATION = 5_000_000
UPLOAD_BYTES = 8 * 2**20
HEAVY_JOBS = 2
WAITING_JOBS = 30

FILE_LIMITS = Limits(spins=SPINS, bonds=BONDS, unpacked_bytes=2 * UPLOAD_BYTES)
ADVICE = "For larger problems, use gra solve on the command line."


class LimitError(Refusal):
    """A request that is past one of these limits."""

    def __init__(self, what: str, amount: int, limit: int) -> None:
        super().__init__(f"{what} is {amount:,}, and the explorer’s limit is {limit:,}. {ADVICE}")


def check_run(spins: int, bonds: int, population: int) -> None:
    for what, amount, limit in (
        ("The number of spins", spins, SPINS),
        ("The number of bonds", bonds, BONDS),
        ("The population", population, POPULATION),
        ("Spins times population", spins * population, SPINS_TIMES_POPULATION),
        ("Bonds times population", bonds * population, BONDS_TIMES_POPULATION),
    ):
        if amount > limit:
            raise LimitError(what, amount, limit)


def check_upload(size: int) -> None:
    if size > UPLOAD_BYTES:
        raise LimitError("The file’s size in bytes", size, UPLOAD_BYTES)
