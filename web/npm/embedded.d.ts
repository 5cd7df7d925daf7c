// build.js turns an import of a wasm file into its contents, in base64.
declare module "*.wasm" {
  const base64: string;
  export default base64;
}
