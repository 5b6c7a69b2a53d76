/** The version of the JSON Lines form, which its first line gives as `clearcut`. */
export const LINES_VERSION = 1;
