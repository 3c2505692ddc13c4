/** On an image that `croft upgrade` has rebuilt, and so on its containers. It holds `croft:docker.upgraded`. */
export const upgradeLabel = "croft.upgraded";
