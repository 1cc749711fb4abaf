"""Trains Stable-Baselines3's PPO against a rival that holds its price.

It needs: pip install stable-baselines3
"""

import gymnasium
import numpy as np
from stable_baselines3 import PPO

import bertrand

scenario = bertrand.example("duopoly")
rival = {"south": {"name": "fixed", "price": 3.5}}
market = bertrand.make_env(scenario, seat="north", policies=rival, rounds=999)
env = gymnasium.wrappers.RescaleAction(market, np.float64(-1), np.float64(1))

# A price has no effect on later rounds here, so the agent need not look ahead: gamma is 0.
agent = PPO(
    "MlpPolicy", env, gamma=0, batch_size=256, learning_rate=lambda left: 3e-4 * left, seed=1
)
agent.learn(100_000)

observation, _ = env.reset(seed=1000)
prices = []
for _step in range(1000):
    observation = env.step(agent.predict(observation, deterministic=True)[0])[0]
    prices.append(observation[0])

run = bertrand.run(scenario, policies=rival, rounds=1)
best = run.rounds.query("seller == 'north'")["best_response"].iloc[-1]
learnt = np.mean(prices)
print(f"mean price {learnt:.4f}, best response {best:.4f}: {learnt / best - 1:+.2%}")
