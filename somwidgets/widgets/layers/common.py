"""The look that several layers share."""


class Look:
    #: The room around the map, in pixels.
    margin = 8
