"""DCC of Jiang, Chen and Yu (2008), and the central CCEA that it sets out from."""
