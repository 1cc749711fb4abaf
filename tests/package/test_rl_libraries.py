"""What libraries for reinforcement learning ask of an environment."""

import pickle

import gymnasium
import numpy as np
import pytest
import supersuit
from gymnasium.utils.env_checker import check_env
from pettingzoo.test import parallel_api_test
from pytest import approx

import bertrand
from support.product import needs_plain_build
from support.scenarios import duopoly

pytestmark = [needs_plain_build, pytest.mark.filterwarnings("ignore::UserWarning")]

HELD = {"south": {"name": "fixed", "price": 3}}


def episode(env, action=3.3):
    """Of a vector: each market's rewards, and then the step that starts them anew."""
    return [*map(tuple, np.transpose([env.step(np.full((8, 1), action))[1] for _ in range(11)]))]


@pytest.mark.parametrize("is_ours", [True, False])
def test_copies_never_meet_the_same_episode(is_ours):
    def made():
        copies = [lambda: bertrand.make_env(duopoly(rounds=9))] * 8
        ours = bertrand.vector_env(duopoly(rounds=9), "north", 8)
        return ours if is_ours else gymnasium.vector.SyncVectorEnv(copies)

    seeded, again, unseeded = made(), made(), made()
    seeded.reset(seed=0), again.reset(seed=0), unseeded.reset()
    episodes = [each for _ in range(20) for each in episode(seeded)]
    assert episodes[:16] == episode(again) + episode(again)
    assert len({*episodes, *episode(unseeded)}) == 168


def test_info_gives_the_seed_of_an_episode_and_each_rounds_regret():
    env = bertrand.make_env(duopoly(), policies=HELD)
    seed = env.reset()[1]["seed"]
    steps = [env.step(2) for _ in range(3)]
    assert [info["regret"] for *_, info in steps] == approx([0, 2 * 1.1**2, 2 * 1.1**2])
    env.reset(seed=seed)
    assert env.step(2)[1] == steps[0][1]


def test_pickles_play_as_their_originals():
    for env, action in [
        (bertrand.make_env(duopoly(), "south", prices=5), 3),
        (bertrand.vector_env(duopoly(), "north", 2), [[2], [3]]),
        (bertrand.parallel_env(duopoly(), dtype="float32"), {"north": 2, "south": 3}),
    ]:
        states = []
        for each in env, pickle.loads(pickle.dumps(env)):
            each.reset(seed=4)
            each.step(action)
            states.append(each.state().tolist())
        assert states[0] == states[1]
    assert env.state() in env.state_space


@pytest.mark.parametrize("name", ["Market", "DiscreteMarket"])
def test_registered_ids(name):
    id = f"bertrand.environments:bertrand/{name}-v0"
    env = gymnasium.make(id, render_mode=None, rounds=20)
    check_env(env.unwrapped, skip_render_check=True)
    assert env.reset()[0].dtype == np.float32
    vector = gymnasium.make_vec(id, 3, scenario=duopoly(), seat="south")
    assert vector.reset()[0].shape == (3, 3)
    assert vector.step(vector.action_space.sample())[0] in vector.observation_space


def test_discrete_actions_are_prices():
    env = bertrand.parallel_env(duopoly(rounds=9, south={"price": [2, 4]}), prices=5)
    parallel_api_test(env)
    env.reset()
    assert env.step({"north": 1, "south": 3})[0]["north"][:2].tolist() == [2, 3.5]
    with pytest.raises(bertrand.BadInput, match="from 0 to 4"):
        env.step({"north": 1, "south": 5})
    with pytest.raises(bertrand.BadInput, match="from 1.0 to 5.0"):
        bertrand.make_env(duopoly(), prices=[2, 9])


def test_vector_drives_several_seats():
    env = bertrand.vector_env(duopoly(), ["north", "south"], 5)
    env.reset(seed=3)
    single = bertrand.parallel_env(duopoly())
    single.reset(seed=7)
    for _ in range(3):
        actions = env.action_space.sample()
        seen, rewards, _, _, info = env.step(actions)
        own, profits, *_, infos = single.step(dict(zip(env.seats, actions[4], strict=True)))
        assert seen in env.observation_space
        assert seen[4].tolist() == [each.tolist() for each in own.values()]
        assert rewards[4].tolist() == list(profits.values())
        assert info["regret"][4].tolist() == [each["regret"] for each in infos.values()]


def test_partial_resets_are_those_of_gymnasiums_own_vector():
    ours = bertrand.vector_env(duopoly(rounds=4), "north", 3)
    theirs = gymnasium.vector.SyncVectorEnv([lambda: bertrand.make_env(duopoly(rounds=4))] * 3)
    assert ours.autoreset_mode == theirs.autoreset_mode
    resets = {0: ([1, 2, 3], [1, 1, 1]), 2: ([9, None, None], [1, 0, 1]), 5: (None, [0, 1, 0])}
    for step in range(20):
        if step in resets:
            seed, mask = resets[step]
            seen = [
                it.reset(seed=seed, options={"reset_mask": np.array(mask, bool)})
                for it in (ours, theirs)
            ]
            assert seen[0][0].tolist() == seen[1][0].tolist()
        actions = ours.action_space.sample()
        for own, other in zip(ours.step(actions)[:4], theirs.step(actions)[:4], strict=True):
            assert own.tolist() == other.tolist()


def test_supersuit_takes_the_parallel_environment():
    vector = supersuit.pettingzoo_env_to_vec_env_v1(bertrand.parallel_env(duopoly(rounds=4)))
    env = supersuit.concat_vec_envs_v1(vector, 3, base_class="gymnasium")
    env.reset(seed=1)
    rewards = np.array([env.step(np.full((6, 1), 3.0))[1] for _ in range(12)])
    assert len(set(rewards.ravel())) == 72
