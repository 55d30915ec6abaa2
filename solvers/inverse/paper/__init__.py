"""The methods of Doumic, Perthame and Zubelli, which solve 4H(2x) − H(x) = L(x) for H = BN."""
