"""The verification tests of IMO MSC.1/Circ.1533, RiMEA 4.1.1 and NIST TN 1822. Start reading at `suite.py`."""
