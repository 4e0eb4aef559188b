# %% [markdown]
# # An MRI exercise
#
# A scanner has measured a third of the lines of k-space, with frequency 0 in the middle. How much does total variation
# gain over filling the rest with zeros? The head and its phase are simulated.

# %%
import matplotlib.pyplot as plt
import numpy as np
from numpy.fft import fft2, fftshift, ifftshift

from recovery_lab.imaging import reconstruct, sampling_mask
from recovery_lab.imaging.pictures import phantom, with_phase

head = with_phase(phantom(128))
mask = sampling_mask((128, 128), 1 / 3, "cartesian", real=False, centred=True)
kspace = fftshift(fft2(ifftshift(head), norm="ortho")) * mask

# %%
figure, axes = plt.subplots(1, 3, figsize=(7, 2.7), layout="constrained", subplot_kw={"xticks": [], "yticks": []})
axes[0].imshow(mask, cmap="gray")
axes[0].set_title("measured lines")
for ax, method, name in zip(axes[1:], ("zero", "tv"), ("zero filling", "total variation"), strict=True):
    picture = reconstruct(kspace, mask, method, real=False, centred=True)
    ax.imshow(np.abs(picture), cmap="gray", vmin=0, vmax=1)
    ax.set_title(f"{name}: {-10 * np.log10(np.mean(np.abs(picture - head) ** 2)):.0f} dB")
plt.show()
