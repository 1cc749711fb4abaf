"""The class that a market's own demand extends."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from numpy import float64
    from numpy.random import Generator
    from numpy.typing import ArrayLike, NDArray

    Floats = NDArray[float64]


class Demand(ABC):
    """A market model. It runs on the market's side, where no policy sees it.

    Each run has a new instance, and a resumed run shows it every round again. So its state must
    follow from `rng` and from the calls below.
    """

    #: Attributes that every seller is shown before pricing: each a number, or one for each seller.
    public: tuple[str, ...] = ()
    #: Attributes with a number for each seller, of which each sees its own.
    private: tuple[str, ...] = ()
    #: Attributes that are only recorded.
    hidden: tuple[str, ...] = ()
    #: What `after` may return. Only those that its first rounds leave out need be named.
    figures: tuple[str, ...] = ()

    #: The further keys under `model`. To refuse one, raise an exception in `start`.
    settings: dict[str, Any]
    #: Their names, in the order of the price vector.
    sellers: tuple[str, ...]
    costs: "Floats"
    #: A row for each seller, with its lowest and its highest price.
    ranges: "Floats"
    #: Rounds 0 to this one are played.
    rounds: int
    #: The open round's covariates, by name.
    signals: Mapping[str, float] = MappingProxyType({})
    _seed: int

    @cached_property
    def rng(self) -> "Generator":
        """A NumPy generator from the run's seed."""
        from numpy.random import default_rng  # here, since it is slow to import

        return default_rng(self._seed)

    def start(self) -> None:  # noqa: B027
        """Sets the state, once the attributes above are there."""

    def before(self, round: int) -> None:  # noqa: B027
        """Opens a round: the place to draw its state."""

    @abstractmethod
    def mean(self, prices: "Floats") -> "ArrayLike":
        """Mean demands, in the shape of `prices`, whose last axis is the seller.

        It is asked about many prices that are never posted, and must change nothing.
        """

    def draw(self, prices: "Floats", mean: "Floats") -> "ArrayLike":
        """A round's demands. Unless it is overridden, they come from each seller's family."""
        return mean

    def after(self, prices: "Floats", demands: "Floats") -> Mapping[str, Any] | None:
        """Moves the state on. It may return figures: each a number, or one for each seller."""
        return None
