"""Stars as light that adds up, and is then exposed like film."""

from dataclasses import dataclass

import numpy as np

from somwidgets.export.figures.primitives.frame import Frame
from somwidgets.export.figures.primitives.theme import mix, rgba
from somwidgets.widgets.layers.rows.stars import Look

# Up to this many stars in sight are drawn one by one, and stay vectors.
_MOST_DISCS, _MOST_DRAFT_DISCS = 3000, 400
# A disc's radius in cores, from the glow inwards.
_RINGS = (3.6, 2.6, 1.9, 1.45, 1.1, 0.75)


@dataclass(frozen=True)
class Stars:
    places: np.ndarray
    colors: np.ndarray
    strength: np.ndarray
    #: In pixels.
    cores: np.ndarray


def size_factor(size: np.ndarray | float) -> np.ndarray | float:
    return Look.smallest_size + Look.size_range * size / (Look.sizes - 1)


def core_radius(frame: Frame, n_units: int, stars: int) -> float:
    """In pixels: larger where stars are far apart, so also as one zooms in."""
    spacing = frame.scale * np.sqrt(n_units / max(stars, 1))
    return Look.core_radius.of(np.sqrt(spacing))


def _light_at(gap: np.ndarray) -> np.ndarray:
    """A star's light at so many cores from its centre."""
    fade = np.maximum(0, 1 - (gap / (Look.glow_radius + 0.3)) ** 2)
    glow = Look.glow_light * np.exp(-gap / Look.glow_decay) * fade
    return Look.core_light * np.exp(-Look.core_falloff * gap**2) + glow


def _whitening(frame: Frame, light: np.ndarray) -> np.ndarray:
    """Bright places whiten, but keep their hue."""
    return (Look.whitening if frame.theme.dark else 0) * light / (light + Look.half_white_light)


def _brightest(frame: Frame) -> float:
    return 1 if frame.theme.dark else Look.ink_brightness


def _draw_discs(frame: Frame, stars: Stars) -> None:
    radii = np.array(_RINGS[1::2] if frame.draft else _RINGS)
    light = _light_at((radii + np.append(radii[1:], 0)) / 2)
    # As where light is gathered: a colour gives its hue, and a darker one less light.
    brightness = np.maximum(stars.colors[:, :3].max(axis=1), 1e-6)
    hues, strength = stars.colors[:, :3] / brightness[:, None], stars.strength * brightness
    for radius, total, added in zip(radii, light, np.diff(light, prepend=0), strict=True):
        colors = mix(hues * _brightest(frame), "white", _whitening(frame, total * strength))
        opacity = 1 - np.exp(-added * strength)
        frame.dots(stars.places, 2 * radius * stars.cores, rgba(colors, opacity))


def _gathered_light(frame: Frame, stars: Stars, height: int, width: int) -> np.ndarray:
    """(3, height, width): each star as a point, convolved with its glow."""
    from scipy import fft

    cores = np.maximum(stars.cores * frame.ratio, Look.least_core)
    pad = int(Look.glow_radius * cores.max()) + 2
    shape = tuple(fft.next_fast_len(side + 3 * pad, real=True) for side in (height, width))
    down, along = (np.minimum(np.arange(n), n - np.arange(n)) for n in shape)
    near = np.ix_(down <= pad, along <= pad)
    gaps = np.hypot(down[near[0]], along[near[1]])
    dots = (stars.places - frame.low) / (frame.high - frame.low) * [width, height]
    inside = ((dots > -pad) & (dots < [width + pad, height + pad])).all(axis=1)
    col, row = np.floor(dots).astype(np.intp).T
    at = row % shape[0] * shape[1] + col % shape[1]
    spectra = np.zeros((3, shape[0], shape[1] // 2 + 1), dtype=np.complex64)
    for core in np.unique(cores):
        own = np.flatnonzero(inside & (cores == core))
        glow = np.zeros(shape, dtype=np.float32)
        glow[near] = _light_at(gaps / core)
        blur = fft.rfft2(glow)
        for channel, spectrum in enumerate(spectra):
            weights = stars.strength[own] * stars.colors[own, channel]
            points = np.bincount(at[own], weights, glow.size).astype(np.float32)
            spectrum += fft.rfft2(points.reshape(shape)) * blur
    return np.maximum(fft.irfft2(spectra, shape)[:, :height, :width], 0)


def draw_starlight(frame: Frame, stars: Stars) -> None:
    if len(stars.places) <= (_MOST_DRAFT_DISCS if frame.draft else _MOST_DISCS):
        _draw_discs(frame, stars)
        return
    image = frame.blank_image()
    light = _gathered_light(frame, stars, *image.shape[:2])
    most = np.maximum(light.max(axis=0), 1e-6)
    white = _whitening(frame, most)
    for channel in range(3):
        image[..., channel] = 255 * (white + (_brightest(frame) - white) * light[channel] / most)
    image[..., 3] = 255 * (1 - np.exp(-most))
    # Rounding noise where there is no light would only make the file large.
    image[image[..., 3] == 0] = 0
    frame.image(image, smooth=not frame.draft)
