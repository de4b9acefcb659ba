export type { Canvas2D } from "./canvas.js";
export type { PictureOptions } from "./captions.js";
export { type DiskPictureOptions, diskPictureSize, drawDisk } from "./disk-picture.js";
export type { Mark } from "./marks.js";
export { drawTrack, TRACK_PICTURE_SIZE, type TrackPictureOptions } from "./track-picture.js";
