"""Files to microvolts on a true timeline; electrode names; montages."""
