"""OptimalCover: the front of coverage against cost for a choice of sites, with its proof."""
