"""Direct analysis and the direct strength method of AISI S100-16, with MH16.1's perforations."""
