"""The text formats of SOM_PAK, SOMLib and ESOM, which hold both data and maps."""
