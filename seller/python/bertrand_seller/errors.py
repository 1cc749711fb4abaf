"""Why a seller could not play to the end."""


class MarketError(Exception):
    """The run failed, or the market stayed silent past the seller's patience."""

    exit_status = 1


class BadInput(MarketError):
    """The seller's file is wrong, or the market refused it. Trying again cannot help."""

    exit_status = 2
