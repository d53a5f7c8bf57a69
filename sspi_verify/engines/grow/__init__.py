"""Lower bounds from large instances, for any policy: by random runs, with a confidence bound.

`evolution` searches among the patterns of `sspi_verify.families`, which `mutating` changes, and
`trial` only tries the hard shapes. Both score an instance with one of the `samplers`. The compiled
one runs `simulation`, with `rules` and `bad_orders` for greedy-ordered rules, and `markets` for the
mechanism and the auction. Any other policy is run by `playing`. `confidence` turns runs into a
lower bound on the competitive ratio.
"""
