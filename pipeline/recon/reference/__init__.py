"""Finding fragments on an old picture of the wall. In: the picture, and cut-outs. Out: places, with their evidence."""
