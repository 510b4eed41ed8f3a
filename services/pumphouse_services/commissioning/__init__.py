"""Looking at a site by hand: `probe`, `browse` and `doctor`."""
