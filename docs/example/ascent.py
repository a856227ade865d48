"""An optimizer: raise the capacity one element at a time, each to its best phase in closed form."""

import numpy as np


def solve(problem, rng, passes=5):
    blocks = problem.blocks  # (K·N, N_r, M); row b of H_C is weights[b] @ blocks[b]
    weights = np.exp(2j * np.pi * rng.random(blocks.shape[:2]))
    for _ in range(passes):
        for row, block in enumerate(blocks):
            others = np.delete(np.einsum("bi,bim->bm", weights, blocks), row, axis=0)
            # With the other rows fixed, the capacity rises with w A wᴴ.
            rest = np.eye(block.shape[1]) + problem.stream_snr * others.conj().T @ others
            form = block @ np.linalg.solve(rest, block.conj().T)
            np.fill_diagonal(form, 0)
            for element in range(len(block)):
                weights[row, element] = np.exp(-1j * np.angle(form[element] @ weights[row].conj()))
        yield np.angle(weights)  # after each pass, for a curve over time; the last is the design
