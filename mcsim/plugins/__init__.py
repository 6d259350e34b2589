"""Users' own code: estimators, families, schemes and the functions that check printed values.

A *reference* is how a config names code: `FILE.py:NAME`, `MODULE:NAME` or, from Python, the object
itself. `user_code.plugin_for` turns a reference into a `Plugin`, which has a name, a *revision*
that changes when the code does, and a `load` that gives the same code here and on any worker:

    plugin = plugin_for("estimators.py:moments", config_folder)
    function = plugin.load()

The user's *own* modules are all but mcsim, the standard library and installed packages
(`ownership`). Own code is part of the revision, and travels with the plugin.

    reference   its revision comes from         it is loaded by
    a name      the files on disk (`sources`)   `source_tree`, apart from the caller's imports
    an object   its parts (`fingerprint`)       `carried_object`, from a pickle

`keywords` carries the options that a function is called with. `shared_generators` gives each
replication its own draws from `np.random` and its like.
"""
