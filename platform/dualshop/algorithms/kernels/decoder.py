"""Turn individuals into start times and objectives.

Decoding walks the order, and starts each operation as early as the shop's rules allow, behind
whatever its machine and worker already have. Every order gives a feasible schedule.
"""

from dualshop.algorithms.kernels import plain_decoder, ruled_decoder
from dualshop.algorithms.kernels.either import either
from dualshop.shop.instance import Instance

Decoder = plain_decoder.PlainDecoder | ruled_decoder.RuledDecoder

# (decoder, individuals, rows): fill in the objectives of the individuals in `rows`.
evaluate = either(plain_decoder.evaluate, ruled_decoder.evaluate)
# (decoder, order, modes, start): fill in the start of each operation of one individual, in ticks.
decode = either(plain_decoder.decode, ruled_decoder.decode)


def build_decoder(shop: Instance) -> Decoder:
    return (plain_decoder if shop.is_plain else ruled_decoder).build_decoder(shop)
