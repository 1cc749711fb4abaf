from bertrand_seller import Seller, run


class Undercut(Seller):
    def price(self, round: int) -> float:
        if not self.prices:
            return self.profile.high
        rivals = [p for i, p in enumerate(self.prices[-1]) if i != self.profile.index]
        return self.profile.clamp(0.95 * min(rivals))


run(Undercut)
