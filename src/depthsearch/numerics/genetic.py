"""The genetic algorithm that the paper's section 4 sets beside the exact solver."""

import math

import numpy as np

from depthsearch.numerics.units import Bools, Floats

_VALUE_WEIGHT = 100.0  # the paper's a₁; it asks only for a₂ > a₁ > 1
_OVERRUN_PENALTY = 101.0  # a₂
_ELITE = 0.10
_MUTATED = 0.01


def select_genetic(
    value: Floats, cost: Floats, budget: float, population: int, generations: int, seed: int
) -> Bools:
    """The most valuable list within the budget that any generation held.

    Genomes are packed eight items to a byte, and totalled through a table for each byte.
    """
    chosen = (value > 0) & (cost <= budget)
    if math.fsum(cost[chosen]) <= budget:
        return chosen
    useful = np.flatnonzero(chosen)
    random = np.random.default_rng(seed)
    items = np.pad(value[useful] / value[useful].sum() + 1j * cost[useful], (0, -useful.size % 8))
    bits = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1)
    table = (items.reshape(-1, 1, 8) * bits).sum(axis=2)

    # The first generation gives each item an equal share of the budget, on average.
    density = np.minimum(budget / (useful.size * cost[useful]), 0.5)
    genomes = np.array(
        [np.packbits(random.random(useful.size) < density) for _ in range(population)]
    )
    elite, mutants = math.ceil(_ELITE * population), math.ceil(_MUTATED * population)
    best, best_value = np.zeros_like(genomes[0]), 0.0
    for _ in range(generations):
        totals = np.zeros(population, dtype=complex)
        for sums, byte in zip(table, genomes.T, strict=True):
            totals += sums.take(byte)
        share, days = totals.real, totals.imag
        overrun = days > budget * (1 - 1e-12)
        leader = np.argmax(np.where(overrun, -1, share))
        if not overrun[leader] and share[leader] > best_value:
            best, best_value = genomes[leader].copy(), share[leader]

        fitness = _VALUE_WEIGHT * share + 1 - np.abs(days - budget) / budget
        fitness -= _OVERRUN_PENALTY * overrun
        roulette = np.maximum(fitness, 1e-12)
        parents = random.choice(population, (2, population - elite), p=roulette / roulette.sum())
        mother, father = genomes[parents]
        from_mother = random.integers(256, size=mother.shape, dtype=np.uint8)
        children = mother & from_mother | father & ~from_mother
        flipped = random.integers(useful.size, size=mutants)
        mutant = random.choice(len(children), mutants, replace=False)
        children[mutant, flipped // 8] ^= (128 >> flipped % 8).astype(np.uint8)
        genomes = np.concatenate([genomes[np.argsort(-fitness, kind="stable")[:elite]], children])
    chosen[useful] = np.unpackbits(best, count=useful.size)
    return chosen
