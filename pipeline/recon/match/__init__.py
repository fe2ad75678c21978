"""From fragments to scored candidate seams: propose, align, gather evidence, rank."""
