"""The k-coverage algorithms of Soleimanzadeh, Farahani and Fathy (2010), and their optimum."""
