"""Which way each axis points, from the first motions of P waves. For one day or several."""
