"""The public rigs as cases with known answers, and the calibration on them."""
