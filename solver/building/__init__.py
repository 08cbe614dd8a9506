"""Problems from sites, the Philadelphia problems, and generated families."""
