<?xml version="1.0" encoding="UTF-8"?>
<descriptors>
  <descriptor path="/about-us.aspx" redirect="/our-story" />
  <descriptor path="/products/black-teapot" type="MovedPermanently" redirect="/products/cast-iron-teapot" />
  <descriptor path="/sale" type="Moved" redirect="/products" />
  <descriptor path="/tea-club" type="Removed" redirect="/products" />
  <descriptor path="/store" match="prefix" redirect="/products" />
  <descriptor path="/catalogue/:slug/details" match="pattern" redirect="/products/:slug" />
  <descriptor path="^/item-([a-z-]+)\.aspx$" match="regex" redirect="/products/$1" />
</descriptors>
