"""The instances that tasks run on: building one from its recipe, and shrinking one on which something fails.

To shrink is to try smaller and smaller candidates, and to keep each that still fails. A move is one way to make
such candidates, such as leaving out jobs. `shrinker` is the search, and `smaller` has the moves for an `Instance`.
`neighbours` has the random changes by which a hunt climbs, and `own_code` loads a user's generator, class and criteria.
"""
