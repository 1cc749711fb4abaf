# A policy in Python: it shades the rivals' mean price.
from bertrand_seller import Seller


class Shade(Seller):
    def price(self, round: int) -> float:
        if not self.prices:
            return self.profile.high
        rivals = [p for i, p in enumerate(self.prices[-1]) if i != self.profile.index]
        share: float = self.settings.get("share", 0.95)
        return self.profile.clamp(share * sum(rivals) / len(rivals))
