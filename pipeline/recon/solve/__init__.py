"""From candidate seams to a layout: facts, propagator, search, pose refinement."""
