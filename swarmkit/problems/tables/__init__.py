"""Reading users' tables of points: from files, through their header and cells, to arrays."""
